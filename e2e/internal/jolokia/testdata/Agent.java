import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import org.jolokia.backend.BackendManager;
import org.jolokia.config.Configuration;
import org.jolokia.http.HttpRequestHandler;
import org.jolokia.restrictor.RestrictorFactory;
import org.jolokia.util.LogHandler;
import org.jolokia.util.QuietLogHandler;
import org.json.simple.JSONAware;

/** Jolokia's core on loopback, since Debian has no whole agent: -javaagent:agent.jar=PORT,POLICY_URL */
public class Agent {
    public static void premain(String options) throws IOException {
        String[] portAndPolicy = options.split(",", 2);
        Configuration config = new Configuration();
        config.updateGlobalConfiguration(Map.of("agentId", "test", "maxDepth", "15", "policyLocation", portAndPolicy[1]));
        LogHandler log = new QuietLogHandler();
        // Lazily, so that the application's own start is not disturbed.
        BackendManager backend = new BackendManager(config, log, RestrictorFactory.createRestrictor(config, log), true);
        HttpRequestHandler handler = new HttpRequestHandler(config, backend, log);

        InetSocketAddress address = new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(portAndPolicy[0]));
        HttpServer server = HttpServer.create(address, 0);
        server.createContext("/jolokia/", exchange -> {
            byte[] reply = answer(handler, exchange).toJSONString().getBytes(StandardCharsets.UTF_8);
            exchange.sendResponseHeaders(200, reply.length);
            exchange.getResponseBody().write(reply);
            exchange.close();
        });
        server.start();
    }

    static JSONAware answer(HttpRequestHandler handler, HttpExchange exchange) {
        String path = exchange.getRequestURI().getPath();
        try {
            String client = exchange.getRemoteAddress().getAddress().getHostAddress();
            handler.checkAccess(client, client, exchange.getRequestHeaders().getFirst("Origin"));
            if (exchange.getRequestMethod().equals("POST")) {
                return handler.handlePostRequest(path, exchange.getRequestBody(), "UTF-8", null);
            }
            return handler.handleGetRequest(path, path.substring("/jolokia".length()), null);
        } catch (Throwable failure) {
            return handler.handleThrowable(failure);
        }
    }
}
