"""Where records come from: PhysioNet, users' folders and sheets, and the simulator."""
