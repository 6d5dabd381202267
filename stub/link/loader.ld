/* The first segment is the file; `pack` lengthens it by the stub's pieces. The second is zeroed
   room: the decoding tables, then the stub's image and its variables. */
ENTRY(loader_start)
EXTERN(load_pieces)
PHDRS {
    image PT_LOAD FILEHDR PHDRS FLAGS(5);
    zeroed PT_LOAD FLAGS(6);
    stack PT_GNU_STACK FLAGS(6);
}
SECTIONS {
    LAUNCHER = 0x200000;
    /* `p_filesz` of the first program header. */
    LAUNCHER_LENGTH = LAUNCHER + 96;
    . = LAUNCHER + SIZEOF_HEADERS;
    .text : { *(.text .text.*) *(.rodata .rodata.*) *(.data.rel.ro*) *(.got .got.*) PIECES = .; } :image
    . = 0x3d0000;
    .bss : { TABLES = .; . += 0x30000; IMAGE = .; . += 0x190000; } :zeroed
    /DISCARD/ : { *(.eh_frame .eh_frame_hdr .gcc_except_table* .note* .comment) }
}
