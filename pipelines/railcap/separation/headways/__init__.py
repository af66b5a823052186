"""Where a headway comes from: declared, computed from blocks, observed or assumed."""
