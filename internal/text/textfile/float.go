package textfile

import (
	"encoding/binary"
	"math"
	"math/bits"
)

const (
	mostDigits = 19 // that a uint64 always holds
	zeros      = 0x3030303030303030
)

// Powers of ten are exact as float64 up to the 22nd, and powers of five fit a uint64 up to the 27th.
var (
	floatTens  = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22}
	signedTens = [16]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, -1, -1e1, -1e2, -1e3, -1e4, -1e5, -1e6, -1e7}
	tens       = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}
	fives      = func() (powers [28]uint64) {
		powers[0] = 1
		for k := 1; k < len(powers); k++ {
			powers[k] = 5 * powers[k-1]
		}
		return powers
	}()
)

// Floats reads the plain decimal numbers that start text into dst, as long as a separator follows
// each, or the text ends. It returns their count and the text after the last one's separator; if the
// text ended with a number, more is false. Anything else, such as "nan", a quoted cell or 1e-300,
// stops it and is left for [Number]. Each value is the float64 nearest to the decimal.
func Floats(dst []float64, text []byte, s Separator, point byte) (n int, rest []byte, more bool) {
	at := 0
	for n < len(dst) {
		n, at = shortFloats(dst, n, text, at, byte(s), point)
		if n == len(dst) {
			break
		}
		x, size := scanFloat(text[at:], point)
		end := at + size
		if size == 0 || end < len(text) && text[end] != byte(s) {
			return n, text[at:], true
		}
		dst[n] = x
		if end == len(text) {
			return n + 1, nil, false
		}
		n, at = n+1, end+1
	}
	return len(dst), text[at:], true
}

// shortFloats reads on while numbers have the commonest form among draws: one digit, the point, and
// up to seven more. It calls nothing, so that its loop stays in registers, and does not branch on the sign.
func shortFloats(dst []float64, n int, text []byte, at int, separator, point byte) (count, end int) {
	for ; uint(n) < uint(len(dst)) && at >= 0 && at <= len(text)-16; n++ {
		window := (*[16]byte)(text[at:])
		// Whatever the sign, the fraction has begun by the fourth byte: so the next number's place does not wait for it.
		size := 3 + digitsIn(binary.LittleEndian.Uint64(window[3:])^zeros)
		var sign uint64
		if window[0] == '-' {
			sign = 1
		}
		word := binary.LittleEndian.Uint64(window[sign:]) // its first two bytes are the digit and the point
		first, places := uint64(uint16(word))-'0'-uint64(point)<<8, size-2-sign
		if first > 9 || places > 7 || window[size&15] != separator || window[sign+2]-'0' > 9 {
			break
		}
		mantissa := first*tens[places] + valueOf(binary.LittleEndian.Uint64(window[sign+2:])^zeros, places)
		dst[n] = float64(int64(mantissa)) / signedTens[(sign<<3|places)&15]
		at += int(size) + 1
	}
	return n, at
}

// digitsIn counts the digits that start eight bytes of text from which '0' has been taken.
func digitsIn(word uint64) uint64 {
	return uint64(bits.TrailingZeros64((word+0x7676767676767676|word)&0x8080808080808080)) / 8
}

// valueOf joins the first n digits of such a word: into pairs, then fours, then one number.
func valueOf(word, n uint64) uint64 {
	word <<= 64 - 8*n
	word = word * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32
}

// scanDigits appends the digits from text[at] on to value, which may overflow.
func scanDigits(text []byte, at int, value uint64) (end int, result uint64) {
	for at+8 <= len(text) {
		word := binary.LittleEndian.Uint64(text[at:]) ^ zeros
		n := digitsIn(word)
		value, at = value*tens[n]+valueOf(word, n), at+int(n)
		if n < 8 {
			return at, value
		}
	}
	for ; at < len(text) && text[at]-'0' < 10; at++ {
		value = 10*value + uint64(text[at]-'0')
	}
	return at, value
}

// scanFloat reads the decimal that starts text. size is 0 if there is none, or it needs strconv.
func scanFloat(text []byte, point byte) (x float64, size int) {
	if len(text) == 0 {
		return 0, 0
	}
	var sign uint64
	if text[0] == '-' {
		sign = 1
	}
	at, mantissa := scanDigits(text, int(sign), 0)
	digits, exponent := at-int(sign), 0
	if at < len(text) && text[at] == point {
		start := at + 1
		at, mantissa = scanDigits(text, start, mantissa)
		digits, exponent = digits+at-start, start-at
	}
	if digits == 0 || digits > mostDigits && digits-leadingZeros(text[sign:at], point) > mostDigits {
		return 0, 0
	}
	if at+1 < len(text) && text[at]|0x20 == 'e' {
		direction, start := 1, at+1
		switch text[start] {
		case '-':
			direction, start = -1, start+1
		case '+':
			start++
		}
		end, power := scanDigits(text, start, 0)
		if end == start || end > start+4 {
			return 0, 0
		}
		at, exponent = end, exponent+direction*int(power)
	}
	x, ok := scale(mantissa, exponent)
	if !ok {
		return 0, 0
	}
	return math.Float64frombits(math.Float64bits(x) | sign<<63), at
}

func leadingZeros(digits []byte, point byte) (n int) {
	for _, b := range digits {
		if b == '0' {
			n++
		} else if b != point {
			break
		}
	}
	return n
}

// scale returns mantissa × 10^exponent where that takes only one rounding.
func scale(mantissa uint64, exponent int) (x float64, ok bool) {
	switch exact := mantissa < 1<<53; {
	case exact && exponent == 0:
		return float64(int64(mantissa)), true
	case exact && exponent < 0 && -exponent < len(floatTens):
		return float64(int64(mantissa)) / floatTens[-exponent], true
	case exact && exponent > 0 && exponent < len(floatTens):
		return float64(int64(mantissa)) * floatTens[exponent], true
	case mantissa == 0 || exponent > 0 || -exponent >= len(fives):
		return 0, false
	}
	// Divide by the power of five to 62 bits or more. A last bit that records any remainder makes
	// the conversion round as the exact quotient would; the power of two then scales it exactly.
	divisor := fives[-exponent]
	up, down := bits.LeadingZeros64(mantissa), bits.LeadingZeros64(divisor)
	mantissa <<= up
	quotient, remainder := bits.Div64(mantissa>>2, mantissa<<62, divisor<<down)
	if remainder != 0 {
		quotient |= 1
	}
	twos := exponent + down - up - 62
	return float64(int64(quotient)) * math.Float64frombits(uint64(1023+twos)<<52), true
}
