; Macros for test programs. What they print goes straight to INT 29h, so that it changes nothing in DOS.

; call_interrupt VECTOR, AX [, register, value]...
%macro call_interrupt 2-*
%xdefine %%vector %1
%xdefine %%function %2
%rotate 2
%rep (%0 - 2) / 2
        mov %1, %2
%rotate 2
%endrep
        mov ax, %%function
        int %%vector
%endmacro

; dos AX [, register, value]...
%macro dos 1-*
        call_interrupt 21h, %{1:-1}
%endmacro

; Prints each word in hexadecimal, with a space after it.
%macro show 1-*
%rep %0
        push word %1
        call show_word
%rotate 1
%endrep
%endmacro

; Prints "ok", or "E" and the error code if the carry is set.
%define status call show_status

; Prints the string that ends in a zero.
%macro show_text 1
        push word %1
        call show_string
%endmacro

%macro routines 0
show_status:
        pushf
        push ax
        jc .error
        show_text .ok
        jmp .done
.error: mov al, 'E'
        int 29h
        pop ax
        push ax
        show ax
.done:  pop ax
        popf
        ret
.ok:    db 'ok', 0

show_word:
        pushf
        pusha
        mov bp, sp
        mov dx, [bp + 20]
        mov cx, 4
.digit: rol dx, 4
        mov al, dl
        and al, 0Fh
        cmp al, 10
        sbb al, 69h
        das
        int 29h
        loop .digit
        jmp show_string.space

show_string:
        pushf
        pusha
        mov bp, sp
        mov si, [bp + 20]
.next:  cs lodsb
        test al, al
        jz .space
        int 29h
        jmp .next
.space: mov al, ' '
        int 29h
        popa
        popf
        ret 2
%endmacro
