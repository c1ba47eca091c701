; Times a delay loop against one tick as Turbo Pascal's CRT unit does, and ends with 200 where its division would overflow.
        push 40h
        pop es
        mov di, 6Ch
        mov bl, [es:di]
same:   cmp bl, [es:di]
        je same
        mov bl, [es:di]
        mov ax, -28
        cwd
count:  sub ax, 1
        sbb dx, 0
        jc done
        cmp bl, [es:di]
        je count
done:   not dx
        mov ax, 4C00h
        cmp dx, 55
        jb exit
        mov al, 200
exit:   int 21h
