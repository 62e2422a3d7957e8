package chains

import (
	"bytes"
	"compress/gzip"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/manychain/manychain/internal/findings"
)

// fixture returns the content of one of the files that testdata/netcdf.py writes.
func fixture(t testing.TB, name string) string {
	t.Helper()
	zipped, err := os.ReadFile(filepath.Join("testdata", name+".gz"))
	if err != nil {
		t.Fatal(err)
	}
	r, err := gzip.NewReader(bytes.NewReader(zipped))
	if err != nil {
		t.Fatal(err)
	}
	content, err := io.ReadAll(r)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func expected(element, chain, draw int) float64 { return float64(1000*element + 100*chain + draw) }

func checkElements(t *testing.T, d *Draws, names ...string) {
	t.Helper()
	for element, name := range names {
		if d.Index(name) < 0 {
			t.Fatalf("%s is not among %q", name, d.Names)
		}
		for chain := range d.Chains() {
			for draw, got := range d.Chain(d.Index(name), chain) {
				if got != expected(element, chain%2, draw) {
					t.Fatalf("%s, chain %d, draw %d is %v", name, chain, draw, got)
				}
			}
		}
	}
}

func TestNetCDFOfBothWriters(t *testing.T) {
	families := [][]string{
		{"mu"}, {"theta[north]", "theta[São Tomé]", "theta[(0, 10]]"}, {"B[0,0.25]", "B[0,0.5]", "B[0,1]", "B[1,0.25]", "B[1,0.5]", "B[1,1]"},
		{"turned[0]", "turned[1]"}, {"count"}, {"trend[2024-02-28]", "trend[2024-02-29]"}, {"packed"},
	}
	plain := saved(t, fixture(t, "h5netcdf.nc"), fixture(t, "netcdf4.nc"))
	for _, paths := range [][]string{plain[:1], plain[1:], plain, {"testdata/netcdf4.nc.gz"}} {
		d := mustRead(t, ReadOptions{Workers: 3}, paths...)
		if got := d.Select(IsVariable).Names; d.Chains() != 2*len(paths) || d.Len() != 12 || !slices.Equal(got, slices.Concat(families...)) {
			t.Fatalf("got %d chains of %d draws of %q", d.Chains(), d.Len(), got)
		}
		for _, family := range append(families, []string{"treedepth__"}) {
			checkElements(t, d, family...)
		}
		if divergent := d.Chain(d.Index("divergent__"), 1); slices.Index(divergent, 1) != 7 || slices.Max(divergent[8:]) != 0 {
			t.Errorf("the divergences are %v", divergent)
		}
		checkNotes(t, d, "diverging, lp and tree_depth", "log_likelihood and warmup_posterior", "chain and draw: size")
		if !slices.Equal(d.Skipped, []string{"move"}) {
			t.Errorf("skipped %q", d.Skipped)
		}
	}
}

func TestLogLikelihoodOnRequest(t *testing.T) {
	d := mustRead(t, ReadOptions{LogLikelihood: true}, "testdata/h5netcdf.nc.gz")
	checkElements(t, d, "log_lik[1]", "log_lik[2]")
	checkElements(t, d, "log_lik[3]")
	if !slices.Equal(findings.Of(d).Run.Generated, []string{"log_lik"}) {
		t.Errorf("the verdict leaves out %q", findings.Of(d).Run.Generated)
	}
	table := `"('posterior', 'a')","('log_likelihood', 'y[0]', 0)","('log_likelihood', 'y[1]', 1)"` + "\n1,2,3\n"
	if got := spelled(mustRead(t, ReadOptions{LogLikelihood: true}, saved(t, table)...)); got != "a[1] log_lik[1][2] log_lik[2][3]" {
		t.Errorf("got %s", got)
	}
}

func TestLoneDatasetWithManyVariables(t *testing.T) {
	d := mustRead(t, ReadOptions{}, "testdata/many.nc.gz")
	if len(d.Names) != 60 || d.Names[10] != "a_rather_long_name_10" {
		t.Fatalf("got %q", d.Names)
	}
	for _, name := range d.Names {
		checkElements(t, d, name)
	}
}

func TestUnlimitedDimensionWithoutACoordinate(t *testing.T) {
	d := mustRead(t, ReadOptions{}, "testdata/unlimited.nc.gz")
	if d.Len() != 12 {
		t.Fatalf("got %d draws", d.Len())
	}
	checkElements(t, d, "mu")
}

func TestStatisticsFollowASlicedPosterior(t *testing.T) {
	d := mustRead(t, ReadOptions{}, "testdata/sliced.nc.gz")
	if got := spelled(d); got != "mu[106 107 108 109 110 111] divergent__[0 1 0 0 0 0]" {
		t.Errorf("got %s", got)
	}
	checkNotes(t, d, "6 draws that the posterior lacks")
}

func TestOtherFormatsAreRefusedWithTheirExport(t *testing.T) {
	whole := fixture(t, "netcdf4.nc")
	for want, content := range map[string]string{
		"compression with LZF":          fixture(t, "lzf.nc"),
		`no group "posterior" (it has`:  fixture(t, "prior.nc"),
		"arviz.from_emcee":              fixture(t, "emcee.h5"),
		"damaged or cut short (it has ": whole[:len(whole)-1],
		"readRDS(":                      gzipped("X\n\x00\x00\x00\x03"),
		"load(":                         gzipped("RDX3\nX\n"),
		"dict(numpy.load(":              "PK\x03\x04\x14\x00mu.npy",
		"read_parquet(":                 "PAR1\x15\x04",
		`engine="zarr"`:                 "PK\x03\x04\x14\x00.zgroup",
		"netCDF 3":                      "CDF\x01\x00",
	} {
		checkRefused(t, ReadOptions{}, want, saved(t, content)...)
	}
	checkRefused(t, ReadOptions{}, `engine="zarr"`, savedAs(t, map[string]string{"zarr.json": "{}"}))
	checkRefused(t, ReadOptions{}, "readRDS(", filepath.Join(savedAs(t, map[string]string{"fit.rds": "\xfd7zXZ\x00"}), "fit.rds"))
	checkRefused(t, ReadOptions{MaxMemory: 1000}, "--max-memory", saved(t, whole)...)
	checkRefused(t, ReadOptions{}, "diagnose them apart", saved(t, whole, long)...)
}

// Not every byte of HDF5 has a checksum, but no damage may do worse than change a value.
func TestDamagedNetCDFIsAnErrorThatNamesTheFile(t *testing.T) {
	r, path := rand.New(rand.NewPCG(1, 2)), saved(t, "")[0]
	for _, name := range []string{"h5netcdf.nc", "netcdf4.nc"} {
		content, refused := []byte(fixture(t, name)), 0
		for range 150 {
			damaged := slices.Clone(content)
			damaged[8+r.IntN(len(damaged)-8)] ^= 1 << r.IntN(8)
			if err := os.WriteFile(path, damaged, 0o600); err != nil {
				t.Fatal(err)
			}
			if _, err := Read(t.Context(), []string{path}, ReadOptions{MaxMemory: 1 << 24, Workers: 1}); err != nil {
				refused++
				if !strings.Contains(err.Error(), path) {
					t.Errorf("the error does not name the file: %v", err)
				}
			}
		}
		if refused == 0 {
			t.Errorf("no damage to %s was noticed", name)
		}
	}
}

func FuzzNetCDF(f *testing.F) {
	for _, name := range []string{"h5netcdf.nc", "netcdf4.nc", "sliced.nc"} {
		f.Add(fixture(f, name))
	}
	f.Fuzz(func(t *testing.T, content string) {
		d, err := Read(t.Context(), saved(t, content), ReadOptions{MaxMemory: 1 << 24, Workers: 1, LogLikelihood: true})
		if err == nil && d.Len() == 0 {
			t.Fatal("no draws, and no error")
		}
	})
}
