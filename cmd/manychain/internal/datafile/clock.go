package datafile

import (
	"bytes"
	"math"
	"slices"
)

// setClock reads 10:30, 10:30:15.25 or 10:30 PM, and then any zone.
func (d *date) setClock(text []byte) bool {
	hour, text := cutDigits(text)
	if hour.digits == 0 || hour.value > 24 || len(text) == 0 || text[0] != ':' {
		return false
	}
	minute, text := cutDigits(text[1:])
	var second, fraction token
	if len(text) > 0 && text[0] == ':' {
		second, text = cutDigits(text[1:])
		if len(text) > 0 && text[0] == '.' {
			fraction, text = cutDigits(text[1:])
		}
	}
	text = skipSpaces(text)
	if len(text) >= 2 && text[1]|0x20 == 'm' && (text[0]|0x20 == 'a' || text[0]|0x20 == 'p') {
		hour.value %= 12
		if text[0]|0x20 == 'p' {
			hour.value += 12
		}
		text = skipSpaces(text[2:])
	}
	offset, ok := zoneOffset(text)
	d.precision, d.zoned = toSecond, len(text) > 0
	d.seconds = float64(3600*hour.value+60*minute.value+second.value-offset) + float64(fraction.value)/math.Pow10(fraction.digits)
	return ok && minute.digits == 2 && minute.value < 60 && second.value <= 60
}

// zoneOffset reads nothing, Z, UTC, +01, +0100 or +01:00, as seconds east of Greenwich.
func zoneOffset(zone []byte) (seconds int, ok bool) {
	if len(zone) == 0 || zone[0] != '+' && zone[0] != '-' {
		return 0, slices.Contains([]string{"", "Z", "UTC", "GMT"}, string(zone))
	}
	hours, rest := cutDigits(zone[1:])
	minutes, rest := cutDigits(bytes.TrimPrefix(rest, []byte(":")))
	if hours.digits == 4 {
		hours.value, minutes.value = hours.value/100, hours.value%100
	}
	seconds = 3600*hours.value + 60*minutes.value
	if zone[0] == '-' {
		seconds = -seconds
	}
	return seconds, hours.digits > 0 && hours.value < 24 && len(rest) == 0
}
