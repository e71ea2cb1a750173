import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.lucene.analysis.Analyzer;
import org.apache.lucene.analysis.cn.smart.SmartChineseAnalyzer;
import org.opensearch.common.settings.Settings;
import org.opensearch.index.analysis.AbstractIndexAnalyzerProvider;
import org.opensearch.index.analysis.AnalyzerProvider;
import org.opensearch.indices.analysis.AnalysisModule.AnalysisProvider;
import org.opensearch.node.InternalSettingsPreparer;
import org.opensearch.node.Node;
import org.opensearch.painless.PainlessPlugin;
import org.opensearch.plugins.AnalysisPlugin;
import org.opensearch.plugins.Plugin;
import org.opensearch.transport.Netty4Plugin;

/** One OpenSearch node on loopback. Arguments: its folder, its HTTP port, and any settings as name=value. */
public final class OpenSearchNode extends Node {
  /** Lucene's smartcn analyzer, under the name that OpenSearch's own plugin gives it. */
  public static final class SmartChinese extends Plugin implements AnalysisPlugin {
    @Override
    public Map<String, AnalysisProvider<AnalyzerProvider<? extends Analyzer>>> getAnalyzers() {
      return Map.of("smartcn", (index, environment, name, settings) -> new AbstractIndexAnalyzerProvider<Analyzer>(index, name, settings) {
        private final Analyzer analyzer = new SmartChineseAnalyzer();

        @Override
        public Analyzer get() {
          return analyzer;
        }
      });
    }
  }

  private OpenSearchNode(Settings settings, Path home) {
    super(InternalSettingsPreparer.prepareEnvironment(settings, Map.of(), home, () -> "node"), List.of(Netty4Plugin.class, PainlessPlugin.class, SmartChinese.class), true);
  }

  public static void main(String[] args) throws Exception {
    Settings.Builder settings = Settings.builder()
        .put("path.home", args[0]).put("network.host", "127.0.0.1").put("http.port", args[1]).put("transport.port", "0")
        .put("discovery.type", "single-node").put("cluster.routing.allocation.disk.threshold_enabled", false);
    for (int i = 2; i < args.length; i++) {
      String[] setting = args[i].split("=", 2);
      settings.put(setting[0], setting[1]);
    }
    Node node = new OpenSearchNode(settings.build(), Path.of(args[0])).start();
    Runtime.getRuntime().addShutdownHook(new Thread(() -> {
      try {
        node.close();
      } catch (java.io.IOException e) {
        e.printStackTrace();
      }
    }));
    Thread.currentThread().join();
  }
}
