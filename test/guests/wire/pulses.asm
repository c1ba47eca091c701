; Twenty times: drops DTR, and then sends a break, each for WIDTH instructions, with as long between them.
%include "wire/open.inc"
%macro hold 2
        mov dx, %1
        mov al, %2
        out dx, al
        mov ecx, WIDTH / 2
%%wait: dec ecx
        jnz %%wait
%endmacro
        mov dx, 3F8h
        open_port
        mov dx, 3FEh
ready:  in al, dx
        test al, 20h
        jz ready
        mov bp, 20
        cli
again:  hold 3FCh, 0Bh
        hold 3FCh, 0Ah
        hold 3FCh, 0Bh
        hold 3FBh, 43h
        hold 3FBh, 03h
        dec bp
        jnz again
        sti
        ret
