"""What a table holds, and how that is stored in a netCDF file and read back. Not public."""
