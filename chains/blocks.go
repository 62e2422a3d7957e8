package chains

import (
	"bytes"
	"cmp"
	"context"
	"math"
	"sync"

	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/internal/text/textfile"
)

// eachBlock hands the table's rows to workers, in blocks of whole lines that are cut alike in every
// reading. It stops after the most blocks, and returns the error of the earliest that had one.
func (t *table) eachBlock(ctx context.Context, most int, newWorker func() func(index int, text []byte, last bool) error) error {
	r, err := t.source.Read()
	if err != nil {
		return err
	}
	defer r.Close()
	for r.Line < t.above {
		if _, ok := r.Record(); !ok {
			return cmp.Or(r.Err(), changedWhileRead(t.source.Name))
		}
	}
	t.firstLine = r.Lines() + 1
	queue := &blockQueue{reader: r, size: t.blockSize(), end: most, failedAt: math.MaxInt}
	parallel.Each(t.workers, t.workers, func(_, _ int) {
		var text []byte
		var work func(int, []byte, bool) error
		for ctx.Err() == nil {
			index, fetch, last := queue.take(text)
			if fetch == nil {
				break
			}
			if work == nil {
				work = newWorker()
			}
			var err error
			if text, err = fetch(); err == nil {
				err = work(index, text, last)
			}
			queue.report(index, err)
		}
	})
	return cmp.Or(ctx.Err(), r.Err(), queue.err)
}

// blockSize stays within a core's cache, unless that would hold too few rows to fill whole cache lines of each column.
func (t *table) blockSize() int {
	const usualCell = 12
	return min(max(256<<10, 16*usualCell*len(t.names)), 8<<20)
}

type blockQueue struct {
	sync.Mutex
	reader    *textfile.Reader
	size      int
	next, end int
	failedAt  int
	err       error
}

// take claims the next block. fetch is nil if there is none.
func (q *blockQueue) take(buffer []byte) (index int, fetch func() ([]byte, error), last bool) {
	q.Lock()
	defer q.Unlock()
	if q.next >= q.end || q.err != nil {
		return 0, nil, false
	}
	index = q.next
	q.next++
	fetch, last = q.reader.Claim(buffer, q.size)
	if last {
		q.end = q.next
	}
	return index, fetch, last
}

func (q *blockQueue) report(index int, err error) {
	q.Lock()
	defer q.Unlock()
	if err != nil && index < q.failedAt {
		q.failedAt, q.err = index, err
	}
}

func cutLine(text []byte) (line, rest []byte) {
	if end := bytes.IndexByte(text, '\n'); end >= 0 {
		return text[:end], text[end+1:]
	}
	return text, nil
}

// isRow reports whether a line is neither a comment nor empty. Nearly all start with a digit or a minus.
func isRow(line []byte) bool {
	return len(line) > 0 && (line[0]-'-' <= '9'-'-' || !textfile.IsComment(line) && !textfile.IsEmpty(line))
}
