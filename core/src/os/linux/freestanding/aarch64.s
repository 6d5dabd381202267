// The stub's entry point and the C functions that compilers call, for ARM64.

.section .text._start, "ax"
.global _start
.balign 4
_start:
    mov x0, sp
    bl {start}

.section .text.memmove, "ax"
.global memcpy, memmove
.balign 4
memmove:
    sub x3, x0, x1
    cmp x3, x2
    b.hs memcpy
    // The target starts within the source, so copy from the end.
2:  subs x2, x2, 1
    ldrb w4, [x1, x2]
    strb w4, [x0, x2]
    b.ne 2b
    ret
memcpy:
    mov x3, x0
2:  cmp x2, 16
    b.lo 3f
    ldr q0, [x1], 16
    str q0, [x3], 16
    sub x2, x2, 16
    b 2b
3:  cbz x2, 4f
    ldrb w4, [x1], 1
    strb w4, [x3], 1
    sub x2, x2, 1
    b 3b
4:  ret

.section .text.memset, "ax"
.global memset
.balign 4
memset:
    mov x3, x0
    dup v0.16b, w1
2:  cmp x2, 16
    b.lo 3f
    str q0, [x3], 16
    sub x2, x2, 16
    b 2b
3:  cbz x2, 4f
    strb w1, [x3], 1
    sub x2, x2, 1
    b 3b
4:  ret

.section .text.memcmp, "ax"
.global memcmp, bcmp
.balign 4
memcmp:
bcmp:
    mov w3, 0
2:  cbz x2, 3f
    ldrb w3, [x0], 1
    ldrb w4, [x1], 1
    sub x2, x2, 1
    subs w3, w3, w4
    b.eq 2b
3:  mov w0, w3
    ret

.section .text.strlen, "ax"
.global strlen
.balign 4
strlen:
    mov x1, x0
    mov x0, -1
2:  add x0, x0, 1
    ldrb w2, [x1, x0]
    cbnz w2, 2b
    ret
