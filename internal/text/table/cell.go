package table

import (
	"math"
	"strconv"
	"strings"

	"github.com/manychain/manychain/internal/numeric/finite"
)

// Cell is a name or a number. Only CSV shows a number in full; the other formats round it.
type Cell struct {
	text    string
	value   float64
	place   int // the power of ten of the last digit shown
	numeric bool
	marked  bool
}

// Text is a cell that stays text in every format, whatever it holds.
func Text(text string) Cell { return Cell{text: text} }

// Int is a whole number.
func Int(n int) Cell { return Fixed(float64(n), 0) }

// Fixed is a number rounded to so many decimals. NaN stands for an undefined number.
func Fixed(value float64, decimals int) Cell {
	return Cell{value: value, place: -decimals, numeric: true}
}

// Digits is a number rounded to so many significant digits, but never before its decimal point,
// unless it is large enough for an exponent.
func Digits(value float64, digits int) Cell {
	place := magnitude(value) - digits + 1
	if math.Abs(value) < exponentFrom {
		place = min(place, 0)
	}
	return Cell{value: value, place: place, numeric: true}
}

// Within is a number rounded at the first digit of its uncertainty, such as its Monte Carlo error.
// Cells with one uncertainty get the same decimals. Without a usable uncertainty it has four digits.
func Within(value, uncertainty float64) Cell {
	if !(uncertainty > 0) || math.IsInf(uncertainty, 1) {
		return Digits(value, 4)
	}
	return Cell{value: value, place: magnitude(uncertainty), numeric: true}
}

// MarkIf sets the cell off as an offending one.
func (c Cell) MarkIf(offends bool) Cell {
	c.marked = offends
	return c
}

// Value returns the number in full, or NaN for text.
func (c Cell) Value() float64 {
	if !c.numeric {
		return math.NaN()
	}
	return c.value
}

// Marked reports whether the cell is set off as an offending one.
func (c Cell) Marked() bool { return c.marked }

const (
	exponentFrom = 1e7
	mostDecimals = 6
	mostDigits   = 15
)

func magnitude(x float64) int {
	if x == 0 || !finite.Is(x) {
		return 0
	}
	return int(math.Floor(math.Log10(math.Abs(x)) + 1e-12))
}

// String returns the text, or the rounded number, unescaped and unmarked.
func (c Cell) String() string {
	switch {
	case !c.numeric:
		return c.text
	case math.IsNaN(c.value):
		return "-"
	case math.IsInf(c.value, 0):
		return strings.TrimPrefix(strconv.FormatFloat(c.value, 'f', 0, 64), "+")
	}
	size := magnitude(c.value)
	place := max(c.place, size-mostDigits+1)
	tiny, huge := place < -mostDecimals && size < -3, place > 0 && math.Abs(c.value) >= exponentFrom || size >= mostDigits
	switch {
	case c.value == 0 && place < -mostDecimals:
		return "0"
	case tiny || huge:
		return strconv.FormatFloat(c.value, 'e', max(size-place, 0), 64)
	}
	text := strconv.FormatFloat(c.value, 'f', max(-place, 0), 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}
