; The least that a BBS is: it leaves the UART as it finds it, sends ">", and echoes. A "q" or a lost carrier ends it.
%include "wire/open.inc"
        send '>'
poll:   mov dx, 3FEh
        in al, dx
        test al, 80h
        jz done
        dec dx
        in al, dx
        test al, 1
        jz poll
        mov dx, 3F8h
        in al, dx
        mov bl, al
        send bl
        cmp bl, 'q'
        jne poll
done:   ret
