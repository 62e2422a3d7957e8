package hdf5

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func fixture(t testing.TB, name string) []byte {
	t.Helper()
	zipped, err := os.ReadFile(filepath.Join("..", "..", "testdata", name+".gz"))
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
	return content
}

// readAll reads every array and the attributes that netCDF needs, and counts the numbers.
func readAll(t testing.TB, content []byte) (numbers int, err error) {
	f, err := Open(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return 0, err
	}
	for queue := []Address{f.root}; len(queue) > 0; queue = queue[1:] {
		o, err := f.Object(queue[0])
		if err != nil {
			return 0, err
		}
		links, err := o.Links()
		if err != nil {
			return 0, err
		}
		for _, link := range links {
			queue = append(queue, link.Address)
		}
		if !o.IsDataset() {
			continue
		}
		count, err := readDataset(t, o)
		if err != nil {
			return 0, err
		}
		numbers += count
	}
	return numbers, nil
}

func readDataset(t testing.TB, o *Object) (numbers int, err error) {
	list, err := o.Attribute("DIMENSION_LIST")
	if err == nil && list != nil {
		_, err = list.FirstReferences()
	}
	if err != nil {
		return 0, err
	}
	a, err := o.Dataset()
	if err != nil {
		return 0, err
	}
	if a.Kind() == Text {
		_, err = a.Strings()
		return 0, err
	}
	err = a.Scan(t.Context(), 1, func(index []int, run []float64) {
		if last := len(index) - 1; last >= 0 && index[last]+len(run) > a.Shape[last] {
			t.Fatalf("%d numbers from %v overhang the shape %v", len(run), index, a.Shape)
		}
		numbers += len(run)
	})
	return numbers, err
}

func TestEveryNumberIsVisitedOnce(t *testing.T) {
	for name, want := range map[string]int{"many.nc": 60*24 + 2 + 12, "emcee.h5": 24} {
		if got, err := readAll(t, fixture(t, name)); got != want || err != nil {
			t.Errorf("%s: got %d numbers and %v, want %d", name, got, err, want)
		}
	}
}

// The hashes are those that Jenkins gives with his algorithm.
func TestLookup3(t *testing.T) {
	if empty, text := lookup3(nil), lookup3([]byte("Four score and seven years ago")); empty != 0xdeadbeef || text != 0x17770551 {
		t.Errorf("got %x and %x", empty, text)
	}
}

func TestDamageToEachStructureIsNoticed(t *testing.T) {
	content := fixture(t, "many.nc")
	for _, signature := range []string{Signature, "OHDR", "FRHP", "FHIB", "FHDB", "BTHD", "BTIN", "BTLF"} {
		damaged, found := slices.Clone(content), 0
		for at := range content {
			if bytes.HasPrefix(content[at:], []byte(signature)) {
				damaged[at+14] ^= 1
				found++
			}
		}
		if _, err := readAll(t, damaged); found == 0 || !errors.Is(err, ErrDamaged) {
			t.Errorf("%d damaged of %q gave %v", found, signature, err)
		}
	}
}

func FuzzFile(f *testing.F) {
	for _, name := range []string{"h5netcdf.nc", "netcdf4.nc", "many.nc", "sliced.nc", "emcee.h5"} {
		f.Add(fixture(f, name))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		if _, err := readAll(t, content); err != nil && !errors.Is(err, ErrDamaged) && !errors.Is(err, ErrUnsupported) {
			t.Errorf("the error is of neither kind: %v", err)
		}
	})
}
