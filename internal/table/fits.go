package table

// Fits reports whether a terminal can show the table without splitting it into panels.
func (t Table) Fits() bool { return len(panels(measure(t))) == 1 }
