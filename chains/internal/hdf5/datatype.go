package hdf5

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
)

// Kind says what an array's elements are.
type Kind int

// The kinds of element. Truth values and other enumerations are numbers.
const (
	Other Kind = iota
	Number
	Text
	ReferenceList
)

// The classes of datatype that are read.
const (
	integerClass        = 0
	floatClass          = 1
	stringClass         = 3
	referenceClass      = 7
	enumerationClass    = 8
	variableLengthClass = 9
)

var classNames = []string{"integers of an unusual size", "floating-point numbers of an unusual size", "times", "strings", "bit fields",
	"opaque values", "complex numbers or other compounds", "references", "enumerations", "lists of variable length", "arrays as elements"}

type datatype struct {
	kind              Kind
	class, size       int
	bigEndian, signed bool
}

func (t datatype) String() string {
	if t.class < len(classNames) {
		return classNames[t.class]
	}
	return fmt.Sprintf("values of class %d", t.class)
}

// parseDatatype reads a type. One that is nested in another may not nest a third.
func parseDatatype(c *cursor, nested bool) datatype {
	class, flags, size := c.int(1)&0x0f, c.uint(3), c.int(4)
	t := datatype{class: class, size: size, bigEndian: flags&1 != 0, signed: flags&8 != 0}
	if size == 0 {
		c.fail("has no size")
	}
	switch {
	case class == integerClass || class == floatClass:
		offset, precision := c.int(2), c.int(2)
		if offset == 0 && precision == 8*size && (class == integerClass && slices.Contains([]int{1, 2, 4, 8}, size) || class == floatClass && isIEEE(c, size, flags)) {
			t.kind = Number
		}
	case class == stringClass, class == variableLengthClass && flags&0x0f == 1:
		t.kind = Text
	case nested:
	case class == enumerationClass:
		if base := parseDatatype(c, true); base.kind == Number && base.size == size {
			return base
		}
	case class == variableLengthClass:
		if base := parseDatatype(c, true); base.class == referenceClass && base.size == c.file.offsetSize {
			t.kind = ReferenceList
		}
	}
	return t
}

// isIEEE reads the places and sizes of the exponent and mantissa, and the exponent's bias.
func isIEEE(c *cursor, size int, flags uint64) bool {
	const vaxOrder = 0x40
	fields := [5]uint64{c.uint(1), c.uint(1), c.uint(1), c.uint(1), c.uint(4)}
	return flags&vaxOrder == 0 && (size == 4 && fields == [5]uint64{23, 8, 0, 23, 127} || size == 8 && fields == [5]uint64{52, 11, 0, 52, 1023})
}

// decode turns the bytes of len(dst) numbers into their values.
func (t datatype) decode(dst []float64, raw []byte) {
	if t.class == floatClass && t.size == 8 && !t.bigEndian {
		for i := range dst {
			dst[i] = math.Float64frombits(binary.LittleEndian.Uint64(raw[8*i:]))
		}
		return
	}
	spare := 64 - 8*t.size
	for i := range dst {
		var word [8]byte
		copy(word[:], raw[i*t.size:][:t.size])
		x := binary.LittleEndian.Uint64(word[:])
		if t.bigEndian {
			x = binary.BigEndian.Uint64(word[:]) >> spare
		}
		switch {
		case t.class == floatClass && t.size == 4:
			dst[i] = float64(math.Float32frombits(uint32(x)))
		case t.class == floatClass:
			dst[i] = math.Float64frombits(x)
		case t.signed:
			dst[i] = float64(int64(x<<spare) >> spare)
		default:
			dst[i] = float64(x)
		}
	}
}
