"""Files, frames and matrices become one validated sample."""
