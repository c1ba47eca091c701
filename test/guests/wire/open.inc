; Sets the UART at DX to 115200 8N1 with its FIFOs on, and raises DTR, RTS and OUT2. Keeps DX.
%macro open_port 0
        add dx, 3
        mov al, 80h
        out dx, al
        sub dx, 3
        mov al, 1
        out dx, al
        inc dx
        xor al, al
        out dx, al
        add dx, 2
        mov al, 3
        out dx, al
        inc dx
        mov al, 0Bh
        out dx, al
        sub dx, 2
        mov al, 1
        out dx, al
        sub dx, 2
%endmacro

; Sends a byte on COM1 when there is room. Changes AL and DX.
%macro send 1
        mov dx, 3FDh
%%wait: in al, dx
        test al, 20h
        jz %%wait
        mov dx, 3F8h
        mov al, %1
        out dx, al
%endmacro
