; Without ever waiting for the wire: data, a new format, data, a break, data, a DTR pulse, and data. COUNT bytes each.
%include "wire/open.inc"
%macro put 2
        mov dx, %1
        mov al, %2
        out dx, al
%endmacro
%macro burst 1
        mov cx, COUNT
%%next: send %1
        loop %%next
%endmacro
        mov dx, 3F8h
        open_port
        burst 'a'
        put 3FBh, 80h
        put 3F8h, 3
        put 3FBh, 1Ah
        burst 'b'
        put 3FBh, 5Ah
        put 3FBh, 1Ah
        burst 'c'
        put 3FCh, 0Ah
        put 3FCh, 0Bh
        burst 'd'
        ret
