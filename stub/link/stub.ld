/* The stub's image, which the loader puts together at this address and starts at its first byte. */
ENTRY(_start)
program_main = archive_main;
SECTIONS {
    . = 0x400000;
    /* The build writes a section here for each piece. */
    INCLUDE pieces.ld
    ASSERT(. <= 0x480000, "loader.ld keeps room for the image only up to here")
    /* The loader holds a few bytes more as its own. */
    . = 0x480010;
    /* See core/src/os/linux/freestanding/detection.rs. */
    .detections : { DETECTIONS_START = .; *(.data.*_cpuid*STORAGE*) DETECTIONS_END = .; }
    .bss : { *(.bss .bss.*) *(COMMON) }
    ASSERT(. <= 0x590000, "loader.ld keeps room for the variables only up to here")
    .unplaced : { *(.text .text.* .rodata .rodata.* .data .data.* .got .got.*) }
    ASSERT(SIZEOF(.unplaced) == 0, "the stub has initialised variables, or code outside its pieces")
    /DISCARD/ : { *(.eh_frame .eh_frame_hdr .gcc_except_table* .note* .comment) }
}
