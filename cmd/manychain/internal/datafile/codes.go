package datafile

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// isCode reports whether a number is one that publishers write for a missing value: a row of nines
// such as -99.99, a few others, or the huge fill value of a netCDF file.
func isCode(x float64) bool {
	size := math.Abs(x)
	switch {
	case size >= 1e20:
		return size == 1e20 || size == 1e30 || size == 1e35 || size == 1e36 || math.Abs(size/9.96921e36-1) < 1e-4 || math.Abs(size/math.MaxFloat32-1) < 1e-3
	case slices.Contains([]float64{-999.25, -888, -8888, -7777, -9998, -32767, -32768}, x):
		return true
	case !(size >= 9) || x > 0 && x < 99 || math.Mod(math.Floor(size), 10) != 9:
		return false
	}
	return strings.Trim(strconv.FormatFloat(size, 'f', -1, 64), "9.") == ""
}

// extent is the range of some values.
type extent struct {
	low, high float64
}

func extentOf(values []float64, leaveOut func(x float64) bool) extent {
	e := extent{low: math.Inf(1), high: math.Inf(-1)}
	for _, x := range values {
		if (x < e.low || x > e.high) && (leaveOut == nil || !leaveOut(x)) {
			e.low, e.high = min(e.low, x), max(e.high, x)
		}
	}
	return e
}

// distance is negative for a value within the range.
func (e extent) distance(x float64) float64 { return max(e.low-x, x-e.high) }

// isFar reports whether a code lies too far from the other values to be one of them. It takes more to
// doubt -9, a likely temperature, or a positive number, since counts and prices have long upper tails.
func (e extent) isFar(code float64, count int) bool {
	gap, width := e.distance(code), e.high-e.low
	switch {
	case gap < math.Abs(code)/2:
		return false
	case code > 0 && count == 1:
		return gap > 20*width
	case code >= -9.9:
		return gap > 5*width
	}
	return gap > width || e.low >= 0
}

// code is a number that may stand for a missing value, and the places where it stands.
type code struct {
	value float64
	tally
	far bool
}

// findCodes returns the codes that lie far from all other values, and those nearer that still stand out.
func findCodes(values []float64) (codes []code) {
	all := extentOf(values, nil)
	// -1 is the usual code among values that cannot be negative, but it never lies far from them.
	mayBeCode := func(x float64) bool { return isCode(x) || x == -1 && all.low == -1 && all.high > 20 }
	if !mayBeCode(all.low) && !mayBeCode(all.high) {
		return nil
	}
	others := extentOf(values, mayBeCode)
	if others.low > others.high {
		return nil
	}
	for i, x := range values {
		if !(others.distance(x) > 0) {
			continue
		}
		k := slices.IndexFunc(codes, func(c code) bool { return c.value == x })
		if k < 0 {
			k, codes = len(codes), append(codes, code{value: x})
		}
		codes[k].add(i)
	}
	for i, c := range codes {
		codes[i].far = c.value != -1 && others.isFar(c.value, c.count)
	}
	return slices.DeleteFunc(codes, func(c code) bool {
		gap, width := others.distance(c.value), others.high-others.low
		repeated := c.count > 1 && (gap > width/4 || c.value == -1 && others.low >= 0)
		remote := math.Abs(c.value) > 10 && gap > max(width, math.Abs(c.value)/2)
		return !c.far && !repeated && !remote
	})
}

// spelled returns the code as a file would have it.
func (c code) spelled() string {
	if math.Abs(c.value) >= 1e20 {
		return strconv.FormatFloat(c.value, 'g', -1, 64)
	}
	return strconv.FormatFloat(c.value, 'f', -1, 64)
}

// replaceCodes makes the codes missing that surely are, and notes those that may be.
func (s *pass) replaceCodes() {
	c := s.result
	if s.missing.keepCodes {
		return
	}
	for _, code := range findCodes(c.Values) {
		if !code.far {
			c.note("Kept %s in %s (%s on line %d), though it may be a code for a missing value; if it is, add --missing %[1]s.",
				code.spelled(), s.label(s.column), code.phrase("cell"), c.Line(code.first))
			continue
		}
		c.note("Took %s for a missing value (%s on line %d), since it lies far from all other values; to keep it, add --missing none.",
			code.spelled(), code.phrase("cell"), c.Line(code.first))
		for i, x := range c.Values {
			if x == code.value {
				c.Values[i] = math.NaN()
			}
		}
	}
}
