; Sends standard input on COM1 while it copies as many bytes from COM1 to standard output, polling the UART. It starts
; once CTS shows that the far end is running too. The input may be up to 24 KiB.
%include "wire/open.inc"
MOST    equ 6000h
OUTGOING equ 2000h
INCOMING equ OUTGOING + MOST
        mov ah, 3Fh
        xor bx, bx
        mov cx, MOST
        mov dx, OUTGOING
        int 21h
        mov bp, ax
        mov dx, 3F8h
        open_port
        mov dx, 3FEh
far_end:
        in al, dx
        test al, 10h
        jz far_end
        xor si, si
        xor di, di

poll:   mov dx, 3FDh
        in al, dx
        mov ah, al
        mov dx, 3F8h
        test ah, 1
        jz .send
        in al, dx
        mov [INCOMING + di], al
        inc di
        jmp poll
.send:  cmp si, bp
        je .sent
        test ah, 20h
        jz poll
        mov al, [OUTGOING + si]
        out dx, al
        inc si
        jmp poll
.sent:  cmp di, bp
        jb poll
        test ah, 40h
        jz poll

        mov ah, 40h
        mov bx, 1
        mov cx, di
        mov dx, INCOMING
        int 21h
        ret
