"""Fields, tables and result panes shared by the tabs."""
