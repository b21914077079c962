"""The compiled search over one aircraft's visits, and the packing of its work into them."""
