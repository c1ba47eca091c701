; Sends "S", runs COUNT instructions with interrupts off, and sends "E".
%include "wire/open.inc"
        mov dx, 3F8h
        open_port
        cli
        send 'S'
        mov ecx, COUNT / 8
again:  times 6 inc bx
        dec ecx
        jnz again
        send 'E'
        sti
        ret
