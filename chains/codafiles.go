package chains

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/text/textfile"
)

// codaFormat tells the two CODA files by their first lines, and takes anything else for a table.
func codaFormat(r *textfile.Reader) format {
	indexLines, chainLines, lines := 0, 0, 0
	for ; lines < 3; lines++ {
		line, ok := nextRow(r)
		if !ok || len(line) > 1<<10 {
			break
		}
		if _, ok := parseIndexLine(line); ok && indexLines == lines {
			indexLines++
		}
		if iteration, _, ok := parseChainLine(line); ok && iteration == math.Trunc(iteration) && chainLines == lines {
			chainLines++
		}
	}
	switch {
	case indexLines > 0 && (indexLines > 1 || lines == 1):
		return codaIndexFormat
	case chainLines > 0 && chainLines >= min(2, lines):
		return codaChainFormat
	}
	return tableFormat
}

// isNamedAsChain knows JAGS's chain files even when they are too damaged to be known by their content.
func isNamedAsChain(path string) bool {
	return ending(path) == ".txt" && strings.Contains(strings.ToLower(filepath.Base(path)), "chain")
}

func sortCODAFiles(inputs []*input) (*coda, error) {
	c := &coda{}
	inputs = withoutPooled(inputs)
	// In a folder with files named as chains, a table of two columns is more likely the data.
	named := slices.ContainsFunc(inputs, func(in *input) bool { return in.format == codaChainFormat && isNamedAsChain(in.path) })
	for _, in := range inputs {
		switch {
		case in.format == codaIndexFormat && c.index != nil:
			return nil, fmt.Errorf("%s and %s are both CODA index files; name one of them, with its chain files", c.index.path, in.path)
		case in.format == codaIndexFormat:
			c.index = in
		case in.format == codaChainFormat && !named || !in.inFolder || isNamedAsChain(in.path):
			c.files = append(c.files, in)
		}
	}
	if len(c.files) == 0 {
		return nil, fmt.Errorf("%s is a CODA index; name its chain files as well, or their folder", c.index.path)
	}
	if len(c.files) > limits.Chains {
		return nil, tooManyChains(c.index.path)
	}
	sortByPath(c.files)
	used := append([]*input{c.index}, c.files...)
	for _, in := range used {
		in.used = true
	}
	return c, checkFolders(inputs, used)
}

// withoutPooled leaves out CODAindex0.txt and CODAchain0.txt beside CODAindex.txt. JAGS keeps there
// the monitors, such as pD, that belong to no one chain.
func withoutPooled(inputs []*input) []*input {
	for _, in := range inputs {
		stem, isIndex := strings.CutSuffix(in.path, "index.txt")
		if !isIndex {
			continue
		}
		if _, err := os.Stat(stem + "index0.txt"); err == nil {
			return slices.DeleteFunc(slices.Clone(inputs), func(in *input) bool { return in.path == stem+"index0.txt" || in.path == stem+"chain0.txt" })
		}
	}
	return inputs
}
