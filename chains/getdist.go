package chains

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/text/textfile"
)

// paramNamesFile returns the file that names the parameters of root.txt, root_1.txt or root.1.txt, or "".
func paramNamesFile(chain string) string {
	stem := strings.TrimSuffix(chain, ".gz")
	stem = strings.TrimSuffix(stem, filepath.Ext(stem))
	roots := []string{stem}
	if bare := strings.TrimRight(stem, "0123456789"); strings.HasSuffix(bare, "_") || strings.HasSuffix(bare, ".") {
		roots = append(roots, bare[:len(bare)-1])
	}
	for _, root := range roots {
		if info, err := os.Stat(root + ".paramnames"); err == nil && info.Mode().IsRegular() {
			return root + ".paramnames"
		}
	}
	return ""
}

// getDistHeadings heads a chain in GetDist's format, which has the weight, minus the log posterior,
// and then the parameters of its .paramnames file. It returns nil if there is no such file.
func getDistHeadings(chain string, columns int) ([]string, error) {
	path := paramNamesFile(chain)
	if path == "" {
		return nil, nil
	}
	source, err := textfile.Open(path, nil)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	r, err := source.Read()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	headings := []string{"weight", "minuslogpost"}
	for line, ok := nextRow(r); ok; line, ok = nextRow(r) {
		// A star marks a derived parameter, and a LaTeX label follows the name.
		name, _, _ := textfile.Spaces.Cut(line)
		headings = append(headings, strings.TrimSuffix(textfile.Text(name), "*"))
	}
	if r.Err() == nil && len(headings) != columns {
		return nil, fmt.Errorf("%s has %d columns, but with the weight and the log posterior %s makes %d; use files of one run", chain, columns, path, len(headings))
	}
	return headings, r.Err()
}

// isCompanion knows the files that Cobaya and GetDist keep beside their chains, which a wildcard may name too.
func isCompanion(path string) bool {
	return slices.Contains([]string{".paramnames", ".ranges", ".yaml", ".covmat", ".progress", ".checkpoint", ".locked", ".inputparams", ".likelihoods", ".ini"}, ending(path))
}
