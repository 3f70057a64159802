"""The product's own workbook: a shop with a sheet for each matrix, and a plan."""
