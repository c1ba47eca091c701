; Sends "one", changes to 1200 bit/s and two stop bits, sends "two", holds a break, sends "three", pulses DTR low, and
; sends "four". Like a careful program, it waits for TEMT before each change.
%include "wire/open.inc"
%macro say 1
        mov si, %%text
        call send_text
        jmp %%after
%%text: db %1, 0
%%after:
%endmacro
%macro put 2
        mov dx, %1
        mov al, %2
        out dx, al
%endmacro
        mov dx, 3F8h
        open_port
        say "one"
        put 3FBh, 83h
        put 3F8h, 96
        put 3FBh, 07h
        say "two"
        put 3FBh, 47h
        call hold
        put 3FBh, 07h
        say "three"
        put 3FCh, 0Ah
        call hold
        put 3FCh, 0Bh
        say "four"
        ret

send_text:
        mov dx, 3FDh
.wait:  in al, dx
        test al, 40h
        jz .wait
        lodsb
        test al, al
        jz .done
        mov dx, 3F8h
        out dx, al
        jmp send_text
.done:  ret

hold:   hlt
        hlt
        ret
