"""What people see: tables, pictures and the report."""
