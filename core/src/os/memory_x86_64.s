// The C functions that compilers call, for x86-64.

.section .text.memmove, "ax"
.global memcpy, memmove
memmove:
    mov rax, rdi
    sub rax, rsi
    cmp rax, rdx
    jae memcpy
    // The target starts within the source, so copy from the end.
    mov rax, rdi
2:  mov cl, [rsi + rdx - 1]
    mov [rdi + rdx - 1], cl
    dec rdx
    jnz 2b
    ret
memcpy:
    mov rax, rdi
    mov rcx, rdx
    rep movsb
    ret

.section .text.memset, "ax"
.global memset
memset:
    mov rcx, rdx
    mov rdx, rdi
    mov eax, esi
    rep stosb
    mov rax, rdx
    ret

.section .text.memcmp, "ax"
.global memcmp, bcmp
memcmp:
bcmp:
    xor eax, eax
2:  sub rdx, 1
    jb 3f
    movzx eax, byte ptr [rdi]
    movzx ecx, byte ptr [rsi]
    inc rdi
    inc rsi
    sub eax, ecx
    jz 2b
3:  ret

.section .text.strlen, "ax"
.global strlen
strlen:
    or rax, -1
2:  inc rax
    cmp byte ptr [rdi + rax], 0
    jne 2b
    ret
