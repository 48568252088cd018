"""The window around the tabs: menus, start-up, files and recovery. It knows the tabs; they do not know it."""
