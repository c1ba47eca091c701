; Sends "R", then echoes COM1 through a 512-byte buffer that an interrupt fills and RTS protects. After every 4 KiB
; it stalls for STALL ticks. It ends after COUNT bytes, with ERRORLEVEL 1 if the buffer or the UART ever overran.
%include "wire/open.inc"
SIZE    equ 512
HIGH    equ 448
LOW     equ 128
        mov ax, 250Ch
        mov dx, receive
        int 21h
        mov dx, 3F8h
        open_port
        inc dx
        mov al, 1
        out dx, al
        in al, 21h
        and al, ~10h
        out 21h, al
        send 'R'
        push 40h
        pop es
        xor ebp, ebp

next:   cli
        cmp word [held], 0
        jne take
        sti
        hlt
        jmp next
take:   mov si, bp
        and si, SIZE - 1
        mov bl, [buffer + si]
        dec word [held]
        cmp word [held], LOW
        jne taken
        mov dx, 3FCh
        mov al, 0Bh
        out dx, al
taken:  sti
        send bl
        inc ebp
        test bp, 0FFFh
        jnz rested
        mov bx, [es:6Ch]
stall:  mov ax, [es:6Ch]
        sub ax, bx
        cmp ax, STALL
        jb stall
rested: cmp ebp, COUNT
        jne next
        in al, 21h
        or al, 10h
        out 21h, al
        mov ah, 4Ch
        mov al, [lost]
        int 21h

receive: pusha
.more:  mov dx, 3FDh
        in al, dx
        test al, 2
        jz .whole
        mov byte [cs:lost], 1
.whole: test al, 1
        jz .done
        mov dx, 3F8h
        in al, dx
        mov di, [cs:head]
        mov [cs:buffer + di], al
        inc di
        and di, SIZE - 1
        mov [cs:head], di
        inc word [cs:held]
        cmp word [cs:held], HIGH
        jb .more
        mov dx, 3FCh
        mov al, 09h
        out dx, al
        cmp word [cs:held], SIZE
        jbe .more
        mov byte [cs:lost], 1
        jmp .more
.done:  mov al, 20h
        out 20h, al
        popa
        iret

head:   dw 0
held:   dw 0
lost:   db 0
buffer:
