/* The first segment is the file; `pack` lengthens it by the deflated stub. The second is zeroed
   room: the decoding tables, then from 0x400000 the stub's image and its variables. */
ENTRY(_start)
PHDRS {
    image PT_LOAD FILEHDR PHDRS FLAGS(5);
    zeroed PT_LOAD FLAGS(6);
    stack PT_GNU_STACK FLAGS(6);
}
SECTIONS {
    . = 0x200000 + SIZEOF_HEADERS;
    .text : { *(.text .text.*) *(.rodata .rodata.*) *(.got .got.*) DEFLATED = .; } :image
    . = 0x3d0000;
    .bss : { TABLES = .; . += 0x190000; } :zeroed
    /DISCARD/ : { *(.eh_frame .eh_frame_hdr .note* .comment) }
}
