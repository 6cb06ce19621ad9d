"""Laboratory tables, as instruments and spreadsheets save them."""
