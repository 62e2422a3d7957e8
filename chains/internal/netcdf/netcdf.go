// Package netcdf reads netCDF-4's groups, dimensions and variables from the HDF5 objects that stand for them.
package netcdf

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/manychain/manychain/chains/internal/hdf5"
)

// Group holds dimensions, variables and further groups.
type Group struct {
	// Groups and Variables have their names, in the file's order. Coordinates are not among the variables.
	Groups, Variables []string

	file       *hdf5.File
	parent     *Group
	members    map[string]*hdf5.Object
	dimensions map[hdf5.Address]*Dimension
}

// Open returns a file's root group.
func Open(r io.ReaderAt, size int64) (*Group, error) {
	file, err := hdf5.Open(r, size)
	if err != nil {
		return nil, err
	}
	root, err := file.Root()
	if err != nil {
		return nil, err
	}
	return readGroup(file, root, nil)
}

// Group opens one of those that [Group.Groups] names.
func (g *Group) Group(name string) (*Group, error) { return readGroup(g.file, g.members[name], g) }

func readGroup(file *hdf5.File, object *hdf5.Object, parent *Group) (*Group, error) {
	links, err := object.Links()
	if err != nil {
		return nil, err
	}
	g := &Group{file: file, parent: parent, members: map[string]*hdf5.Object{}, dimensions: map[hdf5.Address]*Dimension{}}
	for _, link := range links {
		if err := g.add(link); err != nil {
			return nil, fmt.Errorf("%s: %w", link.Name, err)
		}
	}
	return g, g.measureUnlimited()
}

// measureUnlimited finds the lengths that the netCDF library does not store: an unlimited dimension
// without a coordinate is as long as its longest variable.
func (g *Group) measureUnlimited() error {
	unmeasured := map[hdf5.Address]*Dimension{}
	for at, d := range g.dimensions {
		if d.Len == 0 && d.coordinate == nil {
			unmeasured[at] = d
		}
	}
	if len(unmeasured) == 0 {
		return nil
	}
	for _, name := range g.Variables {
		array, scales, err := readArray(g.members[name])
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		for axis, at := range scales {
			if d := unmeasured[at]; d != nil {
				d.Len = max(d.Len, array.Shape[axis])
			}
		}
	}
	return nil
}

func (g *Group) add(link hdf5.Link) error {
	member, err := g.file.Object(link.Address)
	if err != nil {
		return err
	}
	class, err := textAttribute(member, "CLASS")
	// netCDF renames a variable that has a dimension's name but is not its coordinate.
	name := strings.TrimPrefix(link.Name, "_nc4_non_coord_")
	switch {
	case err != nil:
		return err
	case member.IsGroup():
		g.Groups, g.members[name] = append(g.Groups, name), member
	case !member.IsDataset():
	case class == "DIMENSION_SCALE":
		g.dimensions[link.Address], err = readDimension(name, member)
	default:
		g.Variables, g.members[name] = append(g.Variables, name), member
	}
	return err
}

// Dimension returns the dimension of that name in the group or above it, or nil.
func (g *Group) Dimension(name string) *Dimension {
	for ; g != nil; g = g.parent {
		for _, d := range g.dimensions {
			if d.Name == name {
				return d
			}
		}
	}
	return nil
}

func (g *Group) dimensionAt(at hdf5.Address) *Dimension {
	for ; g != nil; g = g.parent {
		if d := g.dimensions[at]; d != nil {
			return d
		}
	}
	return nil
}

// Variable is an array with named dimensions.
type Variable struct {
	Name string
	// Dimensions is nil for a scalar, and for an array that is HDF5's and not netCDF's.
	Dimensions []*Dimension

	object *hdf5.Object
	array  *hdf5.Array
}

var errShape = fmt.Errorf("%w (its shape disagrees with its dimensions)", hdf5.ErrDamaged)

// Variable opens one of those that [Group.Variables] names.
func (g *Group) Variable(name string) (*Variable, error) {
	array, scales, err := readArray(g.members[name])
	if err != nil {
		return nil, err
	}
	v := &Variable{Name: name, object: g.members[name], array: array}
	for axis, at := range scales {
		d := g.dimensionAt(at)
		// Along an unlimited dimension, a variable may not yet have reached the end.
		if d == nil || array.Shape[axis] > d.Len {
			return nil, errShape
		}
		v.Dimensions = append(v.Dimensions, d)
	}
	return v, nil
}

// readArray returns a dataset, and the address of each of its dimensions if it names them.
func readArray(o *hdf5.Object) (array *hdf5.Array, scales []hdf5.Address, err error) {
	if array, err = o.Dataset(); err != nil {
		return nil, nil, err
	}
	list, err := o.Attribute("DIMENSION_LIST")
	if err != nil || list == nil {
		return array, nil, err
	}
	scales, err = list.FirstReferences()
	if err == nil && len(scales) != len(array.Shape) {
		err = errShape
	}
	return array, scales, err
}

// Axis returns the place of a dimension among the variable's, or -1.
func (v *Variable) Axis(name string) int {
	return slices.IndexFunc(v.Dimensions, func(d *Dimension) bool { return d.Name == name })
}

// IsText reports whether the variable holds strings.
func (v *Variable) IsText() bool { return v.array.Kind() == hdf5.Text }

// Scan is [hdf5.Array.Scan] with netCDF's conventions applied: a fill value is NaN, and packed numbers are unpacked.
func (v *Variable) Scan(ctx context.Context, workers int, visit func(index []int, run []float64)) error {
	fill, missing, scale, offset := math.NaN(), math.NaN(), 1.0, 0.0
	for _, attribute := range []struct {
		name  string
		value *float64
	}{{"_FillValue", &fill}, {"missing_value", &missing}, {"scale_factor", &scale}, {"add_offset", &offset}} {
		if err := numberAttribute(v.object, attribute.name, attribute.value); err != nil {
			return err
		}
	}
	packed := scale != 1 || offset != 0
	return v.array.Scan(ctx, workers, func(index []int, run []float64) {
		for i, x := range run {
			switch {
			case x == fill || x == missing || x == defaultFill:
				run[i] = math.NaN()
			case packed:
				run[i] = x*scale + offset
			}
		}
		visit(index, run)
	})
}

// defaultFill is what the netCDF library leaves in floating-point values that were never set.
const defaultFill = 15 * (1 << 119)

// numberAttribute sets value if the object has the attribute.
func numberAttribute(o *hdf5.Object, name string, value *float64) error {
	a, err := o.Attribute(name)
	if err != nil || a == nil || a.Kind() != hdf5.Number {
		return err
	}
	numbers, err := a.Numbers()
	if len(numbers) > 0 {
		*value = numbers[0]
	}
	return err
}

// textAttribute returns "" if the object has no such attribute.
func textAttribute(o *hdf5.Object, name string) (string, error) {
	a, err := o.Attribute(name)
	if err != nil || a == nil || a.Kind() != hdf5.Text {
		return "", err
	}
	texts, err := a.Strings()
	return strings.Join(texts, ""), err
}
