out float count;

void main() {
    count = 1.0;
}
