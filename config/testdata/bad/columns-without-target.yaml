# needs both src and dst
input.columns: [src, weight]
