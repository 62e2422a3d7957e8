package table

import "math"

// Value returns the number in full, or NaN for text.
func (c Cell) Value() float64 {
	if !c.numeric {
		return math.NaN()
	}
	return c.value
}

// Marked reports whether the cell is set off as an offending one.
func (c Cell) Marked() bool { return c.marked }
