#error "excluded by its name"
