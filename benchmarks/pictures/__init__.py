"""The pictures of the README and the manual, drawn by the product."""
