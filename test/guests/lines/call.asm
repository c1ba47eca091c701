; Uses only the FOSSIL. If SETUP is defined, it sends that and a return, and reads up to the end of CONNECT. Once there
; is a carrier it sends "READY", and echoes until the carrier goes. It ends with ERRORLEVEL 7.
%macro fossil 1
        mov ah, %1
        xor dx, dx
        int 14h
%endmacro
        fossil 04h
        mov al, 23h
        fossil 00h
%ifdef SETUP
        mov si, setup
        call send_text
        mov bl, 'C'
        call skip_to
        mov bl, 'N'
        call skip_to
        mov bl, 10
        call skip_to
%endif
carrier:
        fossil 03h
        test al, 80h
        jz carrier
        mov si, ready
        call send_text
echo:   fossil 03h
        test ah, 1
        jnz .byte
        test al, 80h
        jnz echo
        mov ax, 4C07h
        int 21h
.byte:  fossil 02h
        fossil 01h
        jmp echo

skip_to:
        fossil 02h
        cmp al, bl
        jne skip_to
        ret

send_text:
        lodsb
        test al, al
        jz .done
        fossil 01h
        jmp send_text
.done:  ret

ready:  db "READY", 0
%ifdef SETUP
setup:  db SETUP, 13, 0
%endif
