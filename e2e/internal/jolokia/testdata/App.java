import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import javax.management.*;

/** A JVM with awkward beans. Each line of its input is how much of the heap to hold, in percent. */
public class App {
    static final List<byte[]> held = new ArrayList<>();

    public static void main(String[] args) throws Exception {
        register("shop:type=Queue,name=mail", Map.of("Size", 7, "State", "OPEN"));
        register("shop:type=Queue,name=" + ObjectName.quote("a,b=\"c\"*"), Map.of("Size", 3, "State", "ERROR: disk full"));
        register("shop:type=Queue,name=closed", Map.of("Size", 0, "State", new IllegalStateException("it is closed")));
        register("shop:type=Store", Map.of(
            "tag.Role", "active", "Stats", Map.of("open", 4), "Big", new BigInteger("12345678901234567890"),
            "Price", new BigDecimal("1.5"), "Old", new UnsupportedOperationException("not here")));
        register("shop:type=Single", Map.of("Stats", Map.of("open", 5)));

        BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
        for (String line = "0"; line != null; line = input.readLine()) {
            long bytes = Runtime.getRuntime().maxMemory() * Integer.parseInt(line) / 100;
            // Only the difference changes hands, or a collection could see the heap nearly empty in between.
            held.subList((int) Math.min(held.size(), bytes / 4096), held.size()).clear();
            while (held.size() * 4096L < bytes) {
                held.add(new byte[4096]);
            }
            // A JVM skips the collection while another thread is in native code, as one that reads a jar is.
            int tries = 0;
            do {
                System.gc();
            } while (++tries < 1000 && oldGenerationIsUncollected());
            System.out.println("holding " + line);
        }
    }

    static boolean oldGenerationIsUncollected() {
        return ManagementFactory.getMemoryPoolMXBeans().stream()
            .anyMatch(pool -> pool.getName().matches(".*(Old|Tenured) Gen") && pool.getCollectionUsage().getUsed() == 0);
    }

    static void register(String name, Map<String, Object> attributes) throws JMException {
        ManagementFactory.getPlatformMBeanServer().registerMBean(new Bean(attributes), new ObjectName(name));
    }

    /** An attribute whose value is an exception throws it. */
    record Bean(Map<String, Object> attributes) implements DynamicMBean {
        public Object getAttribute(String name) throws AttributeNotFoundException {
            Object value = attributes.get(name);
            if (value == null) {
                throw new AttributeNotFoundException("No such attribute: " + name);
            }
            if (value instanceof RuntimeException failure) {
                throw failure;
            }
            return value;
        }

        public MBeanInfo getMBeanInfo() {
            MBeanAttributeInfo[] infos = attributes.keySet().stream()
                .map(name -> new MBeanAttributeInfo(name, "java.lang.Object", name, true, false, false))
                .toArray(MBeanAttributeInfo[]::new);
            return new MBeanInfo("Bean", "", infos, null, null, null);
        }

        // Given none, Jolokia asks for each.
        public AttributeList getAttributes(String[] names) { return new AttributeList(); }
        public AttributeList setAttributes(AttributeList list) { throw new UnsupportedOperationException(); }
        public void setAttribute(Attribute attribute) { throw new UnsupportedOperationException(); }
        public Object invoke(String name, Object[] arguments, String[] types) { throw new UnsupportedOperationException(); }
    }
}
