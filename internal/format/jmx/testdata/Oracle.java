import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import javax.management.MalformedObjectNameException;
import javax.management.ObjectName;

/** Prints a letter for each line, which is a pattern and a name in hexadecimal. jdk_test.go explains the letters. */
public class Oracle {
    public static void main(String[] args) throws IOException {
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
        StringBuilder verdicts = new StringBuilder();
        for (String line; (line = input.readLine()) != null; ) {
            String[] pair = line.split(" ");
            ObjectName pattern = parse(pair[0]), name = parse(pair[1]);
            char verdict = pattern == null ? 'x' : name == null ? 'z' : pattern.apply(name) ? 'm' : 'o';
            verdicts.append(pattern != null && pattern.isPattern() ? Character.toUpperCase(verdict) : verdict);
        }
        System.out.println(verdicts);
    }

    static ObjectName parse(String hex) {
        try {
            return new ObjectName(new String(HexFormat.of().parseHex(hex), StandardCharsets.UTF_8));
        } catch (MalformedObjectNameException malformed) {
            return null;
        }
    }
}
