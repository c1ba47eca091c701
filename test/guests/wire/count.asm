; Warms the emulator up, sends "S", runs COUNT instructions with interrupts off, and sends "E".
%include "wire/open.inc"
        mov dx, 3F8h
        open_port
        cli
        mov ecx, COUNT / 64
        call again
        send 'S'
        mov ecx, COUNT / 8
        call again
        send 'E'
        sti
        ret

again:  times 6 inc bx
        dec ecx
        jnz again
        ret
