package series

import (
	"encoding/json"
	"strconv"

	"github.com/manychain/manychain/internal/numeric/finite"
)

// Time labels a point of a series with a number, such as a year or a count from 1, or else with a
// date, such as 2024-01-31, 2024-01 or 2024-Q1. In JSON the first is a number, and the second a string.
type Time string

// Number returns the time as a number, and whether it is one.
func (t Time) Number() (float64, bool) {
	x, err := strconv.ParseFloat(string(t), 64)
	return x, err == nil && finite.Is(x)
}

// MarshalJSON implements [json.Marshaler].
func (t Time) MarshalJSON() ([]byte, error) {
	x, isNumber := t.Number()
	switch {
	case !isNumber:
		return json.Marshal(string(t))
	case json.Valid([]byte(t)): // as written, which keeps every digit of a long timestamp
		return []byte(t), nil
	}
	return json.Marshal(x)
}

// UnmarshalJSON implements [json.Unmarshaler].
func (t *Time) UnmarshalJSON(text []byte) error {
	if _, isNumber := Time(text).Number(); isNumber {
		*t = Time(text)
		return nil
	}
	return json.Unmarshal(text, (*string)(t))
}
