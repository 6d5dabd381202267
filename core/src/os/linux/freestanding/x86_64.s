// The stub's entry point, for x86-64.

.section .text._start, "ax"
.global _start
_start:
    mov rdi, rsp
    call {start}
