package chains

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/manychain/manychain/chains/internal/netcdf"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/text/wording"
)

// inferenceData is one of ArviZ's files: groups of arrays whose dimensions include chain and draw.
type inferenceData struct {
	name          string
	posterior     *netcdf.Group
	chains, draws int
	variables     []*sampledArray
	names         []string // of all their columns
	points        int      // the columns of the log likelihood

	// These are for the notes.
	statistics, otherGroups, notDrawn, notNumbers, notes []string
}

// sampledArray is an array with a value for each draw of each of its columns.
type sampledArray struct {
	*netcdf.Variable
	chainAxis, drawAxis  int
	chainAt, drawAt      []int // the place of each in the posterior, or -1
	firstColumn, columns int
}

func openInferenceData(name string, r io.Reader, options ReadOptions) (*inferenceData, error) {
	root, err := openHDF5(r, options.MaxMemory)
	if err != nil {
		return nil, err
	}
	data := &inferenceData{name: name, posterior: root} // where xarray puts a lone dataset
	if slices.Contains(root.Groups, posteriorGroup) {
		if data.posterior, err = root.Group(posteriorGroup); err != nil {
			return nil, err
		}
		data.notDrawn = slices.Clone(root.Variables)
	}
	if err := data.measure(root, options); err != nil {
		return nil, err
	}
	if err := data.addGroup(posteriorGroup, data.posterior); err != nil {
		return nil, err
	}
	wantsLikelihood := options.LogLikelihood && !slices.ContainsFunc(data.names, isLogLikelihood)
	for _, name := range root.Groups {
		switch {
		case name == posteriorGroup:
		case name == statisticsGroup || name == likelihoodGroup && wantsLikelihood:
			group, err := root.Group(name)
			if err != nil {
				return nil, err
			}
			if err := data.addGroup(name, group); err != nil {
				return nil, err
			}
		default:
			data.otherGroups = append(data.otherGroups, name)
		}
	}
	return data, nil
}

// measure finds the numbers of chains and draws, or says what the file holds instead.
func (data *inferenceData) measure(root *netcdf.Group, options ReadOptions) error {
	chain, draw := data.posterior.Dimension("chain"), data.posterior.Dimension("draw")
	switch {
	case chain != nil && draw != nil:
	case data.posterior != root:
		return errors.New("its posterior lacks the dimensions chain and draw; save the draws before they are stacked or summarised")
	case slices.Contains(root.Groups, "mcmc"):
		return errors.New("it is emcee's HDF5 backend, not ArviZ's netCDF; export the draws in Python: " +
			withPath(`arviz.from_emcee(emcee.backends.HDFBackend(PATH)).to_netcdf("draws.nc")`, data.name))
	default:
		return fmt.Errorf("it is netCDF or HDF5, but has no group %q (it has %s); save the draws with ArviZ's to_netcdf",
			posteriorGroup, cmp.Or(listNames(slices.Concat(root.Groups, root.Variables)), "nothing"))
	}
	data.chains, data.draws = chain.Len, draw.Len
	switch {
	case data.chains == 0 || data.draws == 0:
		return errors.New("its posterior holds no draws")
	case data.chains > limits.Chains:
		return tooManyChains("the posterior")
	}
	return checkSize("the posterior", data.chains, data.draws, options.MaxMemory)
}

func (data *inferenceData) addGroup(groupName string, group *netcdf.Group) error {
	for _, name := range group.Groups {
		if group != data.posterior || name != statisticsGroup && name != likelihoodGroup {
			data.otherGroups = append(data.otherGroups, name)
		}
	}
	var chainAt, drawAt []int
	for _, name := range group.Variables {
		v, err := group.Variable(name)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		a := &sampledArray{Variable: v, chainAxis: v.Axis("chain"), drawAxis: v.Axis("draw"), firstColumn: len(data.names)}
		switch {
		case a.chainAxis < 0 || a.drawAxis < 0:
			data.notDrawn = append(data.notDrawn, name)
			continue
		case v.IsText():
			data.notNumbers = append(data.notNumbers, name)
			continue
		case chainAt == nil:
			if chainAt, err = data.match(groupName, v.Dimensions[a.chainAxis]); err != nil {
				return err
			}
			if drawAt, err = data.match(groupName, v.Dimensions[a.drawAxis]); err != nil {
				return err
			}
		}
		if len(chainAt) != v.Dimensions[a.chainAxis].Len || len(drawAt) != v.Dimensions[a.drawAxis].Len {
			return fmt.Errorf("%s has other draws than the rest of %s; save the file again", name, groupName)
		}
		a.chainAt, a.drawAt = chainAt, drawAt
		if err := data.addColumns(groupName, a); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// match finds a group's chains or draws among the posterior's by their labels, since a user may have
// sliced the posterior alone.
func (data *inferenceData) match(groupName string, own *netcdf.Dimension) ([]int, error) {
	posterior := data.posterior.Dimension(own.Name)
	if own.Len > 1<<10*posterior.Len {
		return nil, fmt.Errorf("%s has far more %ss than the posterior; slice both alike, as idata.sel does", groupName, own.Name)
	}
	places, matched, err := own.PlacesIn(posterior)
	switch {
	case err != nil:
		return nil, err
	case matched < posterior.Len:
		return nil, fmt.Errorf("%s lacks some of the posterior's %ss; slice both alike, as idata.sel does", groupName, own.Name)
	case matched < own.Len:
		data.notes = append(data.notes, fmt.Sprintf("The group %s has %s that the posterior lacks, and only the others were read.",
			groupName, wording.Count(own.Len-matched, own.Name)))
	}
	return places, nil
}

// addColumns names an array's columns by the labels of its other dimensions, the last changing fastest.
func (data *inferenceData) addColumns(groupName string, a *sampledArray) error {
	var others []*netcdf.Dimension
	count := 1.0
	for axis, dimension := range a.Dimensions {
		if axis != a.chainAxis && axis != a.drawAxis {
			others, count = append(others, dimension), count*float64(dimension.Len)
		}
	}
	if float64(len(data.names))+count > limits.Variables {
		return tooManyVariables("the file")
	}
	a.columns, data.variables = int(count), append(data.variables, a)
	if groupName == likelihoodGroup {
		for range a.columns {
			data.points++
			data.names = append(data.names, wording.Element(logLikelihoodFamily, data.points))
		}
		return nil
	}
	names, err := a.elementNames(others)
	if groupName == statisticsGroup {
		data.statistics = append(data.statistics, a.Name)
		for i, name := range names {
			names[i] = samplerColumn(name)
		}
	}
	data.names = append(data.names, names...)
	return err
}

func (a *sampledArray) elementNames(dimensions []*netcdf.Dimension) ([]string, error) {
	if a.columns == 0 {
		return nil, nil
	}
	const mostNameBytes = 256 << 20
	names, size := []string{a.Name}, 0
	for i, dimension := range dimensions {
		labels, err := dimension.Labels()
		if err != nil {
			return nil, err
		}
		before, after := ",", ""
		if i == 0 {
			before = "["
		}
		if i == len(dimensions)-1 {
			after = "]"
		}
		longer := make([]string, 0, len(names)*len(labels))
		for _, name := range names {
			for _, label := range labels {
				longer, size = append(longer, name+before+label+after), size+len(name)+len(label)
				if size > mostNameBytes {
					return nil, errors.New("its labels are too long to name its elements by; shorten them")
				}
			}
		}
		names = longer
	}
	return names, nil
}

// fill reads the array into its columns. What was never written stays NaN.
func (a *sampledArray) fill(ctx context.Context, u *uneven, columns []int, firstChain, workers int) error {
	for _, column := range columns {
		for _, chain := range a.chainAt {
			if chain >= 0 {
				values := u.whole(column, firstChain+chain)
				for draw := range values {
					values[draw] = math.NaN()
				}
			}
		}
	}
	last := len(a.Dimensions) - 1
	return a.Scan(ctx, workers, func(index []int, run []float64) {
		element, chain, draw := 0, index[a.chainAxis], index[a.drawAxis]
		for axis, i := range index {
			if axis != a.chainAxis && axis != a.drawAxis {
				element = element*a.Dimensions[axis].Len + i
			}
		}
		moving := &element
		switch last {
		case a.chainAxis:
			moving = &chain
		case a.drawAxis:
			moving = &draw
		}
		for _, x := range run {
			if c, d := a.chainAt[chain], a.drawAt[draw]; c >= 0 && d >= 0 {
				u.columns[columns[element]][(firstChain+c)*u.stride+d] = x
			}
			*moving++
		}
	})
}

func (data *inferenceData) addNotes(d *Draws) {
	if data.statistics != nil {
		d.note("Not variables: the sampler's records in %s (%s).", statisticsGroup, listNames(data.statistics))
	}
	d.noteGroups(data.otherGroups)
	if len(data.notDrawn) > 0 {
		d.note("Left out, for lack of the dimensions chain and draw: %s.", listNames(data.notDrawn))
	}
	for _, name := range data.notNumbers {
		if !slices.Contains(d.Skipped, name) {
			d.Skipped = append(d.Skipped, name)
		}
	}
	for _, note := range data.notes {
		d.note("%s", note)
	}
}
