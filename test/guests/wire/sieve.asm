; Sends "S", runs ROUNDS of a prime sieve and a CRC-16 of its table, and sends the CRC. The table has its own segment.
%include "wire/open.inc"
SIZE    equ 8192
        mov dx, 3F8h
        open_port
        send 'S'
        mov ax, cs
        add ax, 1000h
        mov ds, ax
        mov bp, ROUNDS
        xor dx, dx
round:  xor si, si
fill:   mov byte [si], 1
        inc si
        cmp si, SIZE
        jb fill
        mov si, 2
prime:  cmp byte [si], 0
        je skip
        mov di, si
strike: add di, si
        cmp di, SIZE
        jae skip
        mov byte [di], 0
        jmp strike
skip:   inc si
        cmp si, SIZE
        jb prime
        xor si, si
sum:    xor dh, [si]
        mov cx, 8
bit:    shl dx, 1
        jnc even
        xor dx, 1021h
even:   loop bit
        inc si
        cmp si, SIZE
        jb sum
        dec bp
        jnz round
        mov bx, dx
        send bh
        send bl
idle:   hlt
        jmp idle
