/* One segment holds the whole file, so its size tells where the payload starts. */
ENTRY(_start)
PHDRS {
    image PT_LOAD FILEHDR PHDRS FLAGS(5);
    zeroed PT_LOAD FLAGS(6);
    stack PT_GNU_STACK FLAGS(6);
}
SECTIONS {
    . = 0x400000 + SIZEOF_HEADERS;
    .text : { *(.text .text.*) *(.rodata .rodata.*) *(.data.rel.ro .data.rel.ro.*) *(.got .got.*) } :image
    .data : { *(.data .data.*) } :image
    ASSERT(SIZEOF(.data) == 0, "the stub has no writable segment for initialised data")
    /* The loader may write a word past the image. */
    . = ALIGN(. + 8, 0x10000);
    .bss : { *(.bss .bss.*) *(COMMON) } :zeroed
    ASSERT(. <= 0x560000, "loader/link.ld keeps room only up to here")
    /DISCARD/ : { *(.eh_frame .eh_frame_hdr .gcc_except_table* .note* .comment) }
}
