package netcdf

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/manychain/manychain/chains/internal/hdf5"
)

// Dimension is an axis that variables share.
type Dimension struct {
	Name string
	Len  int

	coordinate *hdf5.Array // nil if it has none
	units      string
	labels     []string
}

func readDimension(name string, o *hdf5.Object) (*Dimension, error) {
	const withoutCoordinate = "This is a netCDF dimension but not a netCDF variable."
	array, err := o.Dataset()
	if err != nil {
		return nil, err
	}
	d := &Dimension{Name: name, Len: 1, coordinate: array}
	if len(array.Shape) > 0 {
		d.Len = array.Shape[0]
	}
	role, err := textAttribute(o, "NAME")
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(role, withoutCoordinate) {
		d.coordinate = nil
	}
	d.units, err = textAttribute(o, "units")
	return d, err
}

// Labels spells the dimension's coordinate. Without one that tells its places apart, they are numbered from 0.
func (d *Dimension) Labels() ([]string, error) {
	if d.labels != nil {
		return d.labels, nil
	}
	labels, err := d.spellCoordinate()
	if err != nil {
		return nil, err
	}
	if len(labels) != d.Len || len(slices.Compact(slices.Sorted(slices.Values(labels)))) != d.Len {
		labels = make([]string, d.Len)
		for i := range labels {
			labels[i] = strconv.Itoa(i)
		}
	}
	d.labels = labels
	return labels, nil
}

func (d *Dimension) spellCoordinate() (labels []string, err error) {
	const longestLabel = 1 << 10
	switch a := d.coordinate; {
	case a == nil || a.Len() == 0 || a.Len()/d.Len > longestLabel:
	case a.Kind() == hdf5.Text:
		texts, err := a.Strings()
		// A coordinate of bytes has a second dimension, for its characters.
		for characters := range slices.Chunk(texts, a.Len()/d.Len) {
			label := strings.Join(characters, "")
			labels = append(labels, strings.ToValidUTF8(label[:min(len(label), longestLabel)], "?"))
		}
		return labels, err
	case a.Kind() == hdf5.Number && a.Len() == d.Len:
		numbers, err := a.Numbers()
		spell := numberSpeller(d.units)
		for _, x := range numbers {
			labels = append(labels, spell(x))
		}
		return labels, err
	}
	return nil, nil
}

// numberSpeller spells numbers as dates if their units are such as "days since 2020-01-31".
func numberSpeller(units string) func(x float64) string {
	unit, since, _ := strings.Cut(units, " since ")
	seconds := map[string]float64{"days": 86400, "hours": 3600, "minutes": 60, "seconds": 1}[unit]
	for _, layout := range []string{time.DateOnly, time.DateTime, "2006-01-02T15:04:05"} {
		if origin, err := time.Parse(layout, since); err == nil && seconds > 0 {
			return func(x float64) string {
				return strings.TrimSuffix(time.Unix(origin.Unix()+int64(x*seconds), 0).UTC().Format(time.DateTime), " 00:00:00")
			}
		}
	}
	return func(x float64) string {
		if float64(float32(x)) == x && x != math.Trunc(x) {
			return strconv.FormatFloat(x, 'f', -1, 32)
		}
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
}

// PlacesIn returns the place in other of each of the dimension's labels, or -1, and the number found.
// Dimensions of one length are matched by position if their labels differ, or are very many.
func (d *Dimension) PlacesIn(other *Dimension) (places []int, found int, err error) {
	const mostCompared = 1 << 16
	if d != other && (d.Len != other.Len || d.Len <= mostCompared) {
		if places, found, err = d.placesByLabel(other); err != nil || found == other.Len || d.Len != other.Len {
			return places, found, err
		}
	}
	places = make([]int, d.Len)
	for i := range places {
		places[i] = i
	}
	return places, d.Len, nil
}

func (d *Dimension) placesByLabel(other *Dimension) (places []int, found int, err error) {
	own, err := d.Labels()
	if err != nil {
		return nil, 0, err
	}
	others, err := other.Labels()
	if err != nil {
		return nil, 0, err
	}
	numbers := make(map[string]int, len(others))
	for i, label := range others {
		numbers[label] = i + 1
	}
	for _, label := range own {
		places = append(places, numbers[label]-1)
		found += min(1, numbers[label])
	}
	return places, found, nil
}
