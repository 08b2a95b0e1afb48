"""From a file or a frame to named columns of cells: the encoding, the separator, the header, totals and footnotes."""
