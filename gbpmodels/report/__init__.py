"""What people read: tables on a terminal, files for a plan, maps and plots."""
