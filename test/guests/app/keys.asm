; Prints each key as the BIOS gives it, in hexadecimal. Three keys also do something:
; F1 prints the mouse's buttons, column and row, F2 sounds 1000 Hz, and F3 fills a graphics screen with red.
        org 100h
        xor ax, ax
        int 33h
        mov dx, ready
        mov ah, 9
        int 21h
next:   mov ah, 10h
        int 16h
        push ax
        call print
        pop ax
        cmp ah, 3Bh
        je mouse
        cmp ah, 3Ch
        je sound
        cmp ah, 3Dh
        jne next
        mov ax, 13h
        int 10h
        push 0A000h
        pop es
        xor di, di
        mov cx, 64000
        mov al, 4
        rep stosb
        jmp next

mouse:  mov ax, 3
        int 33h
        push dx
        push cx
        mov ax, bx
        call print
        pop ax
        call print
        pop ax
        call print
        jmp next

sound:  mov al, 0B6h
        out 43h, al
        mov ax, 1193
        out 42h, al
        mov al, ah
        out 42h, al
        in al, 61h
        or al, 3
        out 61h, al
        jmp next

print:  mov cx, 4
.digit: rol ax, 4
        push ax
        and al, 0Fh
        cmp al, 10
        sbb al, 69h
        das
        int 29h
        pop ax
        loop .digit
        mov al, ' '
        int 29h
        ret

ready:  db 'Press keys', 13, 10, '$'
