/* `d`, a plain program. One segment holds the whole file. */
ENTRY(_start)
program_main = decoder_main;
PHDRS {
    image PT_LOAD FILEHDR PHDRS FLAGS(5);
    zeroed PT_LOAD FLAGS(6);
    stack PT_GNU_STACK FLAGS(6);
}
SECTIONS {
    . = 0x400000 + SIZEOF_HEADERS;
    .text : { *(.text .text.*) *(.rodata .rodata.*) *(.data.rel.ro*) *(.got .got.*) } :image
    .data : { *(.data .data.*) } :image
    ASSERT(SIZEOF(.data) == 0, "d has no writable segment for initialised variables")
    . = ALIGN(0x10000);
    .bss : { *(.bss .bss.*) *(COMMON) } :zeroed
    /DISCARD/ : { *(.eh_frame .eh_frame_hdr .gcc_except_table* .note* .comment) }
}
