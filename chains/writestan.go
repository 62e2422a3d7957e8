package chains

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/manychain/manychain/internal/findings"
)

var bracketsToDots = strings.NewReplacer("[", ".", ",", ".", "]", "")

// toStanName undoes fromStanName, and leaves alone a name that would not come back.
func toStanName(name string) string {
	if heading := bracketsToDots.Replace(name); fromStanName(heading) == name {
		return heading
	}
	return name
}

// stanColumns open every Stan CSV of the No-U-Turn sampler, in this order. Its readers look for them
// by name or by place.
var stanColumns = []string{"lp__", "accept_stat__", "stepsize__", "treedepth__", "n_leapfrog__", "divergent__", "energy__"}

// WriteStan writes one Stan CSV a chain, chain-1.csv and so on, into a new or empty folder, as CmdStan's
// No-U-Turn sampler would. Those of its columns that the draws lack are filled with zeros, since
// Stan's tools need them; a comment lists them, and [Read] leaves them out again.
func WriteStan(dir string, d *Draws) error {
	headings, order := slices.Clone(stanColumns), make([]int, len(stanColumns))
	var placeholders []string
	for i, name := range stanColumns {
		order[i] = d.Index(name)
		if order[i] < 0 {
			placeholders = append(placeholders, name)
		}
	}
	for _, column := range stanOrder(d.Names) {
		if !slices.Contains(stanColumns, d.Names[column]) {
			headings, order = append(headings, toStanName(d.Names[column])), append(order, column)
		}
	}
	files := make([]newFile, d.chains)
	for chain := range files {
		// Numbers of one width keep the chains in order when a shell lists them.
		files[chain].name = fmt.Sprintf("chain-%0*d.csv", len(strconv.Itoa(d.chains)), chain+1)
		files[chain].write = func(w io.Writer) error {
			writeStanSettings(w, d, chain, placeholders)
			if err := writeHeader(w, headings); err != nil {
				return err
			}
			return writeStanDraws(w, d, chain, order)
		}
	}
	return writeFolder(dir, files)
}

// writeStanSettings gives those that CmdStanPy, CmdStanR and RStan read. They refuse an adaptation
// without a warm-up, so that is at least 1. The metric is not kept, and so is given as the unit one.
func writeStanSettings(w io.Writer, d *Draws, chain int, placeholders []string) {
	const usualTreeDepth = 10
	fmt.Fprintf(w, `# stan_version_major = 2
# stan_version_minor = 36
# stan_version_patch = 0
# model = manychain
# method = sample
#   sample
#     num_samples = %d
#     num_warmup = %d
#     save_warmup = 0
#     thin = 1
#     adapt
#       engaged = 1
#     algorithm = hmc
#       hmc
#         engine = nuts
#           nuts
#             max_depth = %d
#         metric = unit_e
# id = %d
`, d.length, max(1, findings.Of(d).Reading.Warmup), cmp.Or(d.MaxTreeDepth, usualTreeDepth), chain+1)
	if placeholders != nil {
		fmt.Fprintf(w, "# %s = %s\n", placeholderKey, strings.Join(placeholders, " "))
	}
}

// writeStanDraws writes all that follows the header. A column of -1 is a placeholder.
func writeStanDraws(w io.Writer, d *Draws, chain int, order []int) error {
	stepSize := 1.0
	if column := d.Index("stepsize__"); column >= 0 && d.length > 0 {
		stepSize = d.Chain(column, chain)[0]
	}
	fmt.Fprintf(w, "# %s\n# Step size = %g\n# No free parameters for unit metric\n", endOfWarmup, stepSize)
	err := writeInOrder(w, d.length, len(order), func(text []byte, draw int) []byte {
		for _, column := range order {
			x := 0.0
			if column >= 0 {
				x = d.columns[column][chain*d.stride+draw]
			}
			text = append(appendDraw(text, x), ',')
		}
		text[len(text)-1] = '\n'
		return text
	})
	// Readers of the format expect these lines, though the times are not known here.
	fmt.Fprint(w, "# \n#  Elapsed Time: 0 seconds (Warm-up)\n#                0 seconds (Sampling)\n#                0 seconds (Total)\n# \n")
	return err
}

// stanOrder puts the columns as Stan's readers assume them: lp__, the sampler's, and then each
// variable's elements together, with the first index changing fastest.
func stanOrder(names []string) []int {
	type place struct {
		family  int
		indices []int // last first
	}
	places, order := make([]place, len(names)), make([]int, len(names))
	families := map[string]int{"lp__": -2}
	for column, name := range names {
		family, indices := splitIndices(name)
		if _, ok := families[family]; !ok {
			families[family] = column
		}
		slices.Reverse(indices)
		places[column], order[column] = place{families[family], indices}, column
		if !IsVariable(name) {
			places[column].family = -1
		}
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(places[a].family, places[b].family), slices.Compare(places[a].indices, places[b].indices))
	})
	return order
}

// splitIndices turns phi[1,2] into phi, 1 and 2. Any other name is a family of its own.
func splitIndices(name string) (family string, indices []int) {
	family, list, _ := strings.Cut(name, "[")
	for text := range strings.SplitSeq(strings.TrimSuffix(list, "]"), ",") {
		index, err := strconv.Atoi(text)
		if err != nil {
			return name, nil
		}
		indices = append(indices, index)
	}
	return family, indices
}
