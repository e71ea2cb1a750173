import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.lucene.analysis.cn.smart.SmartChineseAnalyzer;
import org.apache.lucene.facet.FacetsCollectorManager;
import org.apache.lucene.facet.StringDocValuesReaderState;
import org.apache.lucene.facet.StringValueFacetCounts;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.MatchAllDocsQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.store.FSDirectory;
import org.apache.lucene.util.QueryBuilder;

/**
 * Times Lucene in process, on the index that OpenSearch built: ten hits, an exact total and four facets.
 * Arguments: the shard's index folder, and two files of queries, to warm with and to time. A line has the words, whether
 * they are a phrase, and any category, with tabs between. It prints the nanoseconds and the hits of each timed query.
 */
public final class LuceneTimer {
  private final QueryBuilder builder = new QueryBuilder(new SmartChineseAnalyzer());
  private final Map<String, StringDocValuesReaderState> facets = new HashMap<>();
  private final IndexSearcher searcher;

  private LuceneTimer(DirectoryReader reader) throws IOException {
    searcher = new IndexSearcher(reader);
    for (String field : List.of("category", "sharing", "opening", "provider")) {
      facets.put(field, new StringDocValuesReaderState(reader, field));
    }
  }

  private Query query(String words, boolean phrase, String category) {
    BooleanQuery.Builder all = new BooleanQuery.Builder();
    Query text = phrase ? builder.createPhraseQuery("text", words) : builder.createBooleanQuery("text", words, Occur.MUST);
    if (text == null) {
      all.add(new MatchAllDocsQuery(), Occur.FILTER);
    } else {
      all.add(text, Occur.MUST).add(builder.createBooleanQuery("title", words), Occur.SHOULD);
    }
    if (!category.isEmpty()) {
      all.add(new TermQuery(new Term("category", category)), Occur.FILTER);
    }
    return all.build();
  }

  private long search(String line) throws IOException {
    String[] parts = line.split("\t", -1);
    var result = FacetsCollectorManager.search(searcher, query(parts[0], Boolean.parseBoolean(parts[1]), parts[2]), 10, new FacetsCollectorManager());
    for (var facet : facets.entrySet()) {
      new StringValueFacetCounts(facet.getValue(), result.facetsCollector()).getTopChildren(50, facet.getKey());
    }
    return result.topDocs().totalHits.value;
  }

  public static void main(String[] args) throws IOException {
    try (DirectoryReader reader = DirectoryReader.open(FSDirectory.open(Path.of(args[0])))) {
      LuceneTimer timer = new LuceneTimer(reader);
      for (String line : Files.readAllLines(Path.of(args[1]))) {
        timer.search(line);
      }
      for (String line : Files.readAllLines(Path.of(args[2]))) {
        long start = System.nanoTime(), hits = timer.search(line);
        System.out.println((System.nanoTime() - start) + " " + hits);
      }
    }
  }
}
